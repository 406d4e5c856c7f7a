"""The same search in scikit-learn, with a process for each core.

Usage: scikit.py players.csv model.json. Prints JSON: its time and curve, and its metrics for the model's labels.
"""

import json
import sys
import time

import numpy as np
from joblib import Parallel, delayed
from sklearn import config_context, metrics
from sklearn.cluster import KMeans
from sklearn.model_selection import KFold
from sklearn.preprocessing import MaxAbsScaler

model = json.load(open(sys.argv[2]))
table = np.genfromtxt(sys.argv[1], delimiter=",", names=True, comments=None, deletechars="")
raw = np.column_stack([table[feature["name"]] for feature in model["features"]])
sizes = range(2, 13)


def fit(points, clusters, train, test):
    fitted = KMeans(clusters, n_init=10, random_state=42).fit(points[train])
    return fitted if test is None else -fitted.score(points[test])


def measure(points, labels):
    # Small chunks of the distance matrix stay in the cache.
    with config_context(working_memory=16):
        return {
            "inertia": sum(((points[labels == c] - points[labels == c].mean(0)) ** 2).sum() for c in set(labels)),
            "silhouette": metrics.silhouette_score(points, labels),
            "daviesBouldin": metrics.davies_bouldin_score(points, labels),
            "calinskiHarabasz": metrics.calinski_harabasz_score(points, labels),
        }


start = time.perf_counter()
points = MaxAbsScaler().fit_transform(raw)
splits = [*KFold(5, shuffle=True, random_state=42).split(points), (slice(None), None)]
results = Parallel(-1)(delayed(fit)(points, k, *split) for k in sizes for split in splits)
searched = time.perf_counter()
fits = results[5::6]
curve = Parallel(-1)(delayed(measure)(points, fitted.labels_) for fitted in fits)
end = time.perf_counter()

labels = metrics.pairwise_distances_argmin(points, np.array(model["fitted"]["centroids"]))
same_labels = measure(points, labels)
print(json.dumps({"ms": 1000 * (end - start), "searchMs": 1000 * (searched - start), "curve": curve, "sameLabels": same_labels}))
