"""Reading and writing the files that users bring: tables, settings, GNU Gama XML and Leica GSI."""
