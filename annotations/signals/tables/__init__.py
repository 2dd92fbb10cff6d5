"""The general table reader: layout, column roles, clocks, and the split into streams."""
