"""The words that production systems use for the statuses of lots and machines.

A word whose meaning differs between plants, such as "stopped" or "scrap", is left to `[values]`.
"""

_WORDS = {
    "lot": {
        "open": """released, rel, created, crtd, new, planned, firm planned, firm, scheduled, active, started,
            not started, in progress, in process, in production, wip, running, queued, ready, pcnf,
            partially confirmed, offen, freigegeben, frei, eröffnet, in arbeit, in bearbeitung, geplant,
            ouvert, lancé, en cours, planifié, abierto, abierta, liberado, liberada, en curso, en proceso,
            aperto, rilasciato, in corso, aberto, aberta, em andamento, vrijgegeven,
            진행, 진행중, 작업중, 대기, 未着手, 進行中, 仕掛, 作業中, 进行中, 生产中, 已下达, 下达""",
        "hold": """on hold, held, blocked, suspended, paused, locked, gesperrt, angehalten, bloqué, suspendu,
            bloqueado, bloqueada, suspendido, suspendida, bloccato, sospeso, suspenso, geblokkeerd,
            보류, 홀드, 保留, 暂停, 暫停, 冻结, 挂起""",
        "done": """complete, completed, finished, closed, ended, shipped, delivered, teco, clsd, cnf, dlv,
            technically completed, fertig, erledigt, abgeschlossen, beendet, tabg, terminé, clôturé, soldé,
            terminado, terminada, completado, completada, finalizado, finalizada, cerrado, cerrada,
            completato, chiuso, concluído, concluída, encerrado, encerrada, gereed, voltooid,
            완료, 종료, 마감, 完了, 完成, 已完成, 完工, 已完工, 已关闭""",
        "cancelled": """canceled, cancel, void, voided, deleted, dlfl, storniert, gelöscht, annulé, cancelado,
            cancelada, anulado, anulada, annullato, geannuleerd, 취소, 取消, 已取消, キャンセル""",
    },
    "machine": {
        "up": """running, run, idle, available, ready, active, online, operational, working, productive,
            standby, in service, ok, läuft, bereit, verfügbar, in betrieb, en marche, en service, disponible,
            operativo, operativa, disponibile, disponível, 가동, 가동중, 정상, 대기, 稼働, 稼働中, 待機,
            运行, 运行中, 正常, 空闲""",
        "down": """breakdown, broken, broken down, failed, failure, fault, repair, in repair, under repair,
            maintenance, offline, unavailable, out of order, out of service, unscheduled down,
            scheduled down, störung, gestört, defekt, wartung, reparatur, panne, en panne, hors service,
            avería, averiada, mantenimiento, guasto, manutenzione, manutenção, storing,
            고장, 수리중, 정비, 故障, 修理中, 维修, 维修中""",
    },
}
# SAP's system statuses of an order, in English and German, each overruling those after it.
_CODES = {
    "cancelled": {"DLFL", "DLT", "LÖVM"},
    "done": {"TECO", "CLSD", "CNF", "DLV", "TABG", "ABGS", "RÜCK", "GLFT"},
    "hold": {"LKD", "SPER"},
    "open": {"CRTD", "REL", "PREL", "EROF", "FREI", "TFRE"},
}
_LEADING = _CODES["open"] | {"TECO", "CLSD", "TABG", "ABGS"}


def status_of_codes(text: str) -> str | None:
    """A lot's status from a row of SAP's codes, such as "REL PRT PCNF", or None for another text."""
    codes = text.split()
    if not codes or codes[0] not in _LEADING or not all(len(code) <= 4 and code.isupper() for code in codes):
        return None
    return next(status for status, own in _CODES.items() if own.intersection(codes))


def known_statuses(table: str) -> list[tuple[str, str]]:
    """Each word for a status of this table, with that status. Its own name is among them."""
    return [(word, status) for status, words in _WORDS[table].items() for word in (status, *words.split(","))]
