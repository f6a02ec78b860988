"""Text, JSON, delimited tables and workbooks, as people save them."""
