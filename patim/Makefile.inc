# Cluster-local time management.
