"""Where bytes come from: files, folders, archives and samples, and their encodings."""
