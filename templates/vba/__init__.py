"""The VBA project of workbooks and of the add-in."""
