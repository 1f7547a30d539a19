"""Takes weighted points; gives K-means centroids. Knows nothing of pictures."""
