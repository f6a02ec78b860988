"""Files in and out. `reading` recognises an instance's format and hands it to its reader."""
