"""The item: its parts, its layout in each dialect, and its barcode."""
