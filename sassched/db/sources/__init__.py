"""Input tables that are read from the plant's own database, through its SELECTs."""
