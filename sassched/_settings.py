"""Settings: `sassched.toml`, then `SASSCHED_*` variables, then flags. No message here repeats a value."""

import codecs
import logging
import os
import re
import tomllib
import warnings
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

import tzlocal
from cronsim import CronSim, CronSimError
from pydantic import BeforeValidator, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import (
    BaseSettings,
    NoDecode,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
)

from sassched._errors import InputError
from sassched._mappings import Source, read_headings, read_sources, read_values
from sassched._spelling import did_you_mean
from sassched._variables import PREFIX, given_variables, unknown_variables

CONFIG_VARIABLE = "SASSCHED_CONFIG"
CONFIG_FILE = Path("sassched.toml")
CONFIG_BYTES = 2**20
DEFAULT_SECONDS = 60.0

_FILE_ONLY = ("sources", "headings", "values")
_FOLDERS = ("home", "report_folder")
_NAME = re.compile(r"[\w .-]{1,60}")


def _default_home() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "sassched"


def _machine_zone() -> str:
    with warnings.catch_warnings(action="ignore"):
        try:
            return ZoneInfo(tzlocal.get_localzone_name() or "UTC").key
        except (LookupError, ValueError, OSError):
            raise InputError(
                f"This machine's time zone is unclear. Set {PREFIX}TIMEZONE to a name such as Asia/Seoul."
            ) from None


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Number = Annotated[float, BeforeValidator(_not_a_switch)]


class Settings(BaseSettings):
    """Checked settings. `load_settings` gathers them; the constructor takes only what it is given."""

    model_config = SettingsConfigDict(
        env_prefix=PREFIX, frozen=True, hide_input_in_errors=True, validate_default=False
    )

    database_url: SecretStr | None = None
    home: Path = Field(default_factory=_default_home)
    timezone: str = Field(default_factory=_machine_zone)
    alert_urls: Annotated[tuple[SecretStr, ...], NoDecode] = ()
    planner_alert_urls: Annotated[tuple[SecretStr, ...], NoDecode] = ()
    engineer_alert_urls: Annotated[tuple[SecretStr, ...], NoDecode] = ()
    plant_name: str | None = None
    horizon_days: Whole = Field(default=7, ge=1, le=366)
    seconds: Number | None = Field(default=DEFAULT_SECONDS, gt=0, le=86_400)
    iterations: Whole | None = Field(default=None, ge=1, le=10**15)
    seed: Whole = Field(default=0, ge=0, lt=2**63)
    threads: Whole | None = Field(default=None, ge=1, le=256)
    method: Literal["tuned", "paper", "job-sa", "descent"] = "tuned"
    paper_acceptance: Number = Field(default=0.57, gt=0, lt=1)
    paper_cooling: Number = Field(default=0.95, gt=0, lt=1)
    paper_epoch: Number = Field(default=1.1, gt=0, le=10**6)
    paper_patience: Number = Field(default=14, gt=0, le=10**6)
    paper_final_temperature: Number = Field(default=0.1, gt=0, le=10**6)  # minutes
    objective: Literal["expected", "plain"] = "expected"
    setup_weight: Number = Field(default=0.05, ge=0, le=1000)
    setup_crew: Whole | None = Field(default=None, ge=1, le=10_000)
    freeze_minutes: Number = Field(default=30, ge=0, le=10_080)
    move_cost_minutes: Number = Field(default=4, ge=0, le=10**6)
    reorder_cost_minutes: Number = Field(default=15, ge=0, le=10**6)
    nightly_cost_share: Number = Field(default=0.25, ge=0, le=1)
    alert_threshold_minutes: Number = Field(default=60, ge=0, le=10**6)
    stale_hours: Number = Field(default=26, gt=0, le=10**6)
    hold_minutes: Number = Field(default=60, ge=0, le=10**6)
    ping_url: SecretStr | None = None
    retention_days: Whole | None = Field(default=None, ge=1, le=36_500)
    report_folder: Path | None = None
    job_time_spread: Number | None = Field(default=None, ge=0, le=2)
    hours_between_breakdowns: Number | None = Field(default=None, ge=0.1, le=10**6)
    repair_hours: Number | None = Field(default=None, gt=0, le=10**4)
    risk_threshold: Number = Field(default=0.05, gt=0, le=1)
    learning: bool = True
    nightly_cron: str = "0 2 * * *"
    breakdown_seconds: Number = Field(default=3, gt=0, le=86_400)
    poll_seconds: Number = Field(default=5, ge=0.1, le=60)
    prefect_port: Whole = Field(default=4200, ge=0, le=65_535)
    board_host: str = "127.0.0.1"
    board_port: Whole = Field(default=8040, ge=0, le=65_535)
    board_url: str | None = None
    board_password: SecretStr | None = None
    log_format: Literal["text", "json"] = "text"
    dask_address: SecretStr | None = None
    source_database_url: SecretStr | None = None
    source_timeout_seconds: Number = Field(default=60, ge=0.001, le=86_400)
    sources: Annotated[dict[str, Source], NoDecode] = Field(default_factory=dict)
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None
    headings: Annotated[dict[str, dict[str, str]], NoDecode] = Field(default_factory=dict)
    values: Annotated[dict[str, dict[str, dict[str, str | float]]], NoDecode] = Field(default_factory=dict)

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return (init_settings,)

    @field_validator("database_url", "source_database_url")
    @classmethod
    def _is_postgres(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None and not re.match(r"(?i)postgres(ql)?(\+\w+)?://", url.get_secret_value()):
            raise ValueError("should look like postgresql://user:password@host:5432/database")
        return url

    @field_validator("ping_url")
    @classmethod
    def _is_web_address(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None and not re.fullmatch(r"(?i)https?://[^\s/]\S*", url.get_secret_value()):
            raise ValueError("should look like https://host/path")
        return url

    @field_validator("board_host")
    @classmethod
    def _is_host(cls, host: str) -> str:
        if not re.fullmatch(r"[\w.-]{1,253}|[0-9a-fA-F]*:[0-9a-fA-F.]*:[\w:.%]*", bare := host.strip("[]")):
            raise ValueError("should be a name or an address without a port, such as 127.0.0.1 or 0.0.0.0")
        return bare

    @field_validator("board_url")
    @classmethod
    def _is_board_address(cls, url: str | None) -> str | None:
        shape = r"(?i)https?://([\w.-]+|\[[0-9a-f:.]+\])(:\d{1,5})?(/[a-z0-9._~-]+)*/?"
        if url is not None and not re.fullmatch(shape, url):
            raise ValueError("should look like http://host:8040, without a password, ? or #")
        return url and url.rstrip("/")

    @field_validator("dask_address")
    @classmethod
    def _is_scheduler(cls, address: SecretStr | None) -> SecretStr | None:
        if address is not None and not re.fullmatch(r"\w+://\S+|\S+:\d+", address.get_secret_value()):
            raise ValueError("should look like tcp://host:8786")
        return address

    @field_validator(*_FOLDERS)
    @classmethod
    def _absolute(cls, folder: Path | None) -> Path | None:
        try:
            return folder and folder.expanduser().absolute()
        except RuntimeError:
            raise ValueError("starts with the home of an unknown user") from None

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, name: str) -> str:
        try:
            return ZoneInfo(name).key
        except (LookupError, ValueError, OSError):
            hint = did_you_mean(name, available_timezones())
            raise ValueError(f"should be an IANA time zone, such as Asia/Seoul.{hint}") from None

    @field_validator("nightly_cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        wanted = "should be a cron line of five fields, such as 0 2 * * * for 02:00"
        if len(cron.split()) != 5:
            raise ValueError(wanted)
        try:
            next(CronSim(cron, datetime.now(UTC)))
        except CronSimError as error:
            raise ValueError(f"{wanted} ({str(error).lower()})") from None
        except StopIteration:
            raise ValueError("names a day that never comes") from None
        return " ".join(cron.split())

    @field_validator("date_order", mode="before")
    @classmethod
    def _in_any_case(cls, order: object) -> object:
        return order.lower() if isinstance(order, str) else order

    @field_validator("encoding")
    @classmethod
    def _is_codec(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "text".encode(name)
        except (LookupError, ValueError):
            raise ValueError("should name a text encoding, such as utf-8, cp1252 or cp949") from None
        return name

    @field_validator("plant_name")
    @classmethod
    def _is_plant_name(cls, name: str | None) -> str | None:
        if name is not None and not (name.isprintable() and re.fullmatch(r"[^/%&<>]{1,60}", name)):
            raise ValueError("should be one line of at most 60 characters, without / % & < or >")
        return name

    @field_validator("alert_urls", "planner_alert_urls", "engineer_alert_urls", mode="before")
    @classmethod
    def _split(cls, urls: object) -> object:
        return urls.split() if isinstance(urls, str) else urls

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def destinations(self) -> list[str]:
        """Every alert URL in clear, whoever it is for."""
        urls = (*self.alert_urls, *self.planner_alert_urls, *self.engineer_alert_urls)
        return [url.get_secret_value() for url in urls]

    @property
    def database_url_is_blank(self) -> bool:
        """Whether the embedded database is used although the variable is set, as when a secret is missing."""
        variable = f"{PREFIX}DATABASE_URL"
        return self.database_url is None and any(
            name.upper() == variable and not value.strip() for name, value in os.environ.items()
        )

    @property
    def simulates(self) -> bool:
        """Whether lots get a chance of being late. Exact job times and no breakdowns switch that off."""
        return self.job_time_spread != 0 or self.hours_between_breakdowns is not None

    def record(self) -> dict[str, Any]:
        """What is stored with a plan: the settings that shape it, none of them secret."""
        shaping = {"timezone", "horizon_days", "seconds", "iterations", "seed", "threads", "method"}
        shaping |= {"freeze_minutes", "move_cost_minutes", "reorder_cost_minutes", "nightly_cost_share"}
        shaping |= {"learning"}
        shaping |= {"objective", "setup_weight", "setup_crew"}
        if self.method in ("paper", "job-sa"):
            shaping |= {name for name in Settings.model_fields if name.startswith("paper_")}
        shaping |= {"job_time_spread", "hours_between_breakdowns", "repair_hours", "risk_threshold"}
        return self.model_dump(include=shaping)

    def changed(self, place: str = "--{}", **changes: object) -> "Settings":
        """These settings with every change that is not None. `place` says where one was given."""
        given = {name: value for name, value in changes.items() if value is not None}
        return _checked([(dict(self), str), (given, place.format)])


# Values by setting, and a function that says where a setting was given.
_Layer = tuple[Mapping[str, Any], Callable[[str], str]]


def load_settings() -> Settings:
    """The settings of the file and the environment. Flags come after, through `Settings.changed`."""
    path, given = _from_file()
    sources, headings, values = (given.pop(name, None) for name in _FILE_ONLY)
    settings = _checked([(given, lambda name: f"{path}: {name}"), _from_environment()])
    return settings.changed(
        sources=read_sources(path, sources, settings.encoding),
        headings=read_headings(path, headings),
        values=read_values(path, values),
    )


def _checked(layers: list[_Layer]) -> Settings:
    values: dict[str, Any] = {}
    places: dict[str, str] = {}
    for given, place in layers:
        if given.keys() & {"seconds", "iterations"}:  # a later limit on the search replaces both
            values |= {"seconds": None, "iterations": None}
        values |= given
        places |= {name: place(name) for name in given}
    try:
        return Settings(**values)
    except ValidationError as error:
        fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").split(", unable to")[0]
        stop = "" if reason.endswith((".", "?")) else "."
        raise InputError(f"{places[str(fault['loc'][0])]} {reason}{stop}") from None


def configured_log_format() -> str:
    """`log_format` alone, as far as it can be read, so that a fault in another setting is logged in it."""
    if given := given_variables().get("log_format"):
        return given[1].strip()
    try:
        path = Path(os.environ.get(CONFIG_VARIABLE, "").strip() or CONFIG_FILE).expanduser()
        with path.open("rb") as file:
            return str(_parsed(path, file.read(CONFIG_BYTES + 1)).get("log_format", "text")).strip()
    except (OSError, InputError):
        return "text"


def _from_environment() -> _Layer:
    given = given_variables()
    for name in given.keys() & _FILE_ONLY:
        raise InputError(f"The environment variable {given[name][0]} can be set only in {CONFIG_FILE}.")
    for warning in unknown_variables(["config", *Settings.model_fields]):
        logging.getLogger("sassched.settings").warning("%s", warning)
    values = {name: value for name, (_, value) in given.items() if name in Settings.model_fields}
    return _filled(values), lambda name: PREFIX + name.upper()


def _from_file() -> tuple[Path, dict[str, Any]]:
    named = os.environ.get(CONFIG_VARIABLE, "").strip()
    path = Path(named).expanduser() if named else CONFIG_FILE
    try:
        with path.open("rb") as file:
            content = file.read(CONFIG_BYTES + 1)
    except OSError as error:
        if not named and isinstance(error, FileNotFoundError):
            return path, {}
        origin = f", which {CONFIG_VARIABLE} names" if named else ""
        raise InputError(f"Cannot read {path}{origin}: {error.strerror}.") from None
    given = _parsed(path, content)
    for key in given:
        if key not in Settings.model_fields:
            hint = did_you_mean(key, Settings.model_fields) or _choices(Settings.model_fields)
            raise InputError(f"{path}: {key if _NAME.fullmatch(key) else 'a key'} is not a setting.{hint}")
    given = _filled(given)
    for name in _FOLDERS:
        if isinstance(folder := given.get(name), str) and not folder.startswith("~"):
            given[name] = path.parent / folder
    return path, given


def _parsed(path: Path, content: bytes) -> dict[str, Any]:
    if len(content) > CONFIG_BYTES:
        raise InputError(f"{path} is larger than {CONFIG_BYTES // 2**20} MiB, so it is no settings file.")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path} is neither UTF-8 nor UTF-16. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def _filled(given: Mapping[str, Any]) -> dict[str, Any]:
    """Text without the spaces around it; an empty value counts as not given."""
    stripped = {name: value.strip() if isinstance(value, str) else value for name, value in given.items()}
    return {name: value for name, value in stripped.items() if value != ""}


def _choices(names: Iterable[str]) -> str:
    return f" The settings are {', '.join(names)}."
