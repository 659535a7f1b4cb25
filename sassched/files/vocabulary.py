"""Words that plants head their columns with, in many languages.

They never make a column known. They tell a list from a grid, a machine from a comment, and fill in the
mapping that is proposed to the user.
"""

import re

from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.snapshot import COLUMNS
from sassched.shop.inputs.units import names_a_time, without_unit

_SUFFIX = (
    r"(group|grp|gruppe)?(s|n|id|no|nr|num|number|nummer|code|name|"
    r"코드|번호|명|编号|編號|名称|名|号|番号|コード)?"
)
_WORDS = {
    "machine_id": "machine mach mc resource res workcenter workcentre workctr wc workstation workplace "
    "workcell station line asset equipment equip eqp eq device cell "
    "maschine masch arbeitsplatz arbpl betriebsmittel "
    "anlage linie ressource aggregat poste postedetravail postedecharge ligne équipement máquina maquina "
    "recurso equipo equipamento línea linea linha puesto puestodetrabajo centrodetrabajo centrodetrabalho "
    "macchina risorsa impianto centrodilavoro werkplek maskin resurs ressurs munkahely "
    "kone maszyna stanowisko zasób stroj "
    "pracoviště gép makine tezgah mesin máy станок оборудование рабочийцентр линия 설비 장비 기계 호기 라인 "
    "작업장 设备 設備 机台 機台 机器 機器 機械 号機 装置 工作中心 产线 ライン 作業区",
    "product": "product item part article sku material artikel teil produkt produit référence producto "
    "artículo articulo produto prodotto articolo wyrób výrobek ürün изделие артикул "
    "제품 품목 품번 자재 产品 產品 "
    "物料 料号 品目 品番 製品",
    "lot_id": "lot order workorder wo productionorder job batch auftrag auftrags fertigungsauftrag los of "
    "ordre orden ordem ordine lote lotto zlecenie заказ "
    "작업지시 工单 工單 批号 ロット",
    "quantity": "menge anzahl stückzahl quantité cantidad quantidade quantità aantal ilość "
    "количество 数量 數量",
    "due_at": "termin liefertermin fällig échéance entrega scadenza срок 交期 納期",
    "starts_at": "beginn anfang von début inicio início inizio начало 开始 開始",
    "ends_at": "ende bis fin fim fine конец 结束 終了",
    "from_product": "von de da",
    "to_product": "nach vers",
    "weekday": "wochentag tag jour día giorno 星期 曜日",
    "reason": "grund motif motivo 原因 理由",
}
_PATTERNS = {column: re.compile(f"({'|'.join(words.split())}){_SUFFIX}") for column, words in _WORDS.items()}
_PATTERNS |= dict.fromkeys(["started_at", "start_time"], _PATTERNS["starts_at"])
_PATTERNS |= dict.fromkeys(["ended_at", "end_time"], _PATTERNS["ends_at"])
_AMOUNT = re.compile(r"(std|prod)?(standard|value)|(vorgabe)?wert|vorgabe|norma?|valeur|valor|rate")
_KINDS = re.compile(
    r"(saw|press|lathe|mill|oven|furnace|robot|cnc|laser|drill|grinder|extruder|mixer|printer|tester|tool|"
    rf"säge|presse|fräse|ofen){_SUFFIX}"
)
_MACHINE = re.compile("|".join(word for word in _WORDS["machine_id"].split() if len(word) > 5 or word > "⺀"))
_NAMING = re.compile(r"descr|type|categ|text|label|refer|beschreib|설명|说明")
_ASIDE = re.compile(
    r"ticket|refer|cost|kosten|activ|aktiv|valid|priorit|colou?r|order|customer|kunde|quantity|qty|count|"
    r"comment|remark|note|descr|memo|reason|cause|holiday|shift|crew|team|type|category|status|duration|"
    r"hours|minutes|break|week|year|author|user|owner|operator|planner|contact|approv|creat|updat|chang|modif|"
    r"entered|request|superv|manager|staff|person|employ|technici|calendar|occasion|purpose|version|revision|"
    r"by$|bemerk|kommentar|notiz|beschreib|hinweis|grund|feiertag|schicht|dauer|pause|remarque|motif|motivo|"
    r"anlass|erfass|ersteller|observa|coment|turno|équipe$|opmerking|uwagi|примечан|коммент|"
    r"비고|설명|메모|사유|담당|교대|근무조|작성|휴일|备注|備考|備註|说明|原因|理由|班次|"
    r"^(text|info|extra|source|event|label|title|row|index|unnamed\d*|plant|site|werk|why|who|rev|days|wo)$"
)
_PRODUCT_FACT = re.compile(
    r"(product|annual|yearly|monthly|weekly|unit|std)?(family|group|volume|demand|qty|quantity|price|cost)|"
    r"(lot|batch)size|rev(ision)?|customer|jahresbedarf|losgrösse|preis"
)
_SHIFT_OR_HOLIDAY = re.compile(
    r"(?i)shift|schicht|turno|holiday|christmas|easter|new year|교대|班|"
    r"^(days?|nights?|early|late|morning|afternoon|evening|früh|spät|nacht|주간|야간)\b"
)


def likely_column(heading: str, table: str) -> str | None:
    """The column of the table that an unknown heading is likely to mean."""
    word = plain(heading)
    return next((own for own in COLUMNS[table] if own in _PATTERNS and _PATTERNS[own].fullmatch(word)), None)


def heads_a_list(label: str) -> bool:
    """Whether a label across a grid is a heading such as "Work centre" or "Zeit", and no machine's name."""
    if re.search(r"[\s_-]\w$", label):  # Line A
        return False
    label = without_unit(label)
    known = bool(_AMOUNT.fullmatch(plain(label))) or any(
        _PATTERNS[own].fullmatch(plain(label)) for own in ("machine_id", "product", "quantity")
    )
    return known or (names_a_time(label) and not re.search(r"\d", label))


def could_name_a_machine(label: str) -> bool:
    """Whether a word that heads lists is also a name that plants give to machines, as Station or Cycle is."""
    return is_machine_word(label) or label.lower() in ("cycle", "takt", "tempo")


def is_machine_word(label: str) -> bool:
    """Whether the label is a word for any machine or for a kind of them, such as "Line" or "Saw no"."""
    return any(pattern.fullmatch(plain(label)) for pattern in (_PATTERNS["machine_id"], _KINDS))


def heads_machines(heading: str) -> bool:
    """Whether the heading is about which machine it is: "Asset description" is, and "Line manager" is not."""
    if is_machine_word(heading):
        return True
    word = plain(heading)
    mentions = _MACHINE.search(word) or any(map(is_machine_word, re.split(r"[\W_]+", heading)))
    return bool(mentions) and not _ASIDE.search(_NAMING.sub("", word))


def is_product_fact(label: str) -> bool:
    """Whether a label across a grid heads a fact about each product, such as its family or price."""
    return _PRODUCT_FACT.fullmatch(plain(label)) is not None


def is_aside(heading: str) -> bool:
    """Whether the heading is that of comments, people or the like."""
    return bool(_ASIDE.search(plain(heading)))


def names_a_shift_or_holiday(cell: str) -> bool:
    return _SHIFT_OR_HOLIDAY.search(cell) is not None
