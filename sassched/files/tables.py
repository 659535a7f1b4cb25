"""What identifies a row of each input table, and what a row cannot do without."""

# Null is a key value like any other where the column is nullable.
KEYS: dict[str, tuple[str, ...]] = {
    "machine": ("machine_id",),
    "lot": ("lot_id",),
    "process_time": ("machine_id", "product"),
    "setup_time": ("machine_id", "from_product", "to_product"),
    "downtime": ("machine_id", "starts_at"),
    "shift": ("machine_id", "weekday", "start_time"),
    "pin": ("lot_id", "machine_id"),
}

# Columns whose cells may not be empty.
REQUIRED: dict[str, tuple[str, ...]] = {
    "machine": ("machine_id",),
    "lot": ("lot_id", "product", "quantity", "due_at"),
    "process_time": ("machine_id", "product", "minutes"),
    "setup_time": ("minutes",),
    "downtime": ("starts_at", "ends_at"),
    "shift": ("weekday", "start_time", "end_time"),
    "pin": ("lot_id", "machine_id"),
}

# Columns that a file must have. A file of lots may update a few columns of lots that are already stored.
NEEDED = REQUIRED | {"lot": ("lot_id",)}

STATUSES = {"machine": ("up", "down"), "lot": ("open", "hold", "done", "cancelled")}
