# The manual.
dist_doc_DATA += doc/files.md
dist_doc_DATA += doc/options.md
dist_doc_DATA += doc/testing.md
dist_doc_DATA += doc/clusters.md doc/tools.md
dist_doc_DATA += doc/installing.md
