"""CSV, Excel and weather files as people save them, read into columns. It knows no plant and no fluid."""
