# Replica pairs.
