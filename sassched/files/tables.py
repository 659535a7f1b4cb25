"""What the files of the input tables must and may hold."""

from sassched.shop.inputs.snapshot import REQUIRED

READ_ME = "Read me"  # the template's sheet of instructions

# Columns that a file must have. A file of lots may update a few columns of lots that are already stored.
NEEDED = REQUIRED | {"lot": ("lot_id",)}
