"""The steps of `read_table`: from bytes to cells, to a layout, to dates and numbers."""
