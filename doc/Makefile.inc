# The manual.
dist_doc_DATA += doc/files.md
dist_doc_DATA += doc/options.md
dist_doc_DATA += doc/testing.md
