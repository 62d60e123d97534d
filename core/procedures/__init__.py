"""What repeats or reads a scan: iterative and Gini clusters, borders, the joint test, power."""
