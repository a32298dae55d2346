"""Work that runs apart from the web process: its table, its folders, its workers and their child processes."""
