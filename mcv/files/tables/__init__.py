"""Tables as people save and type them: from bytes to cells, columns and checked entries."""
