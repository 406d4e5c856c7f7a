"""Fits one peer on every core, and prints JSON: its time, and its loss on the test rows.

Usage: peers.py folder task algorithm settings-as-JSON
"""

import json
import os
import sys
import time

import numpy as np
import xgboost
from sklearn import ensemble, linear_model, metrics

folder, task, algorithm, settings = *sys.argv[1:4], json.loads(sys.argv[4])
is_number = task == "number"


def load(part):
    target = np.fromfile(f"{folder}/{task}-{part}-target")
    return np.ascontiguousarray(np.fromfile(f"{folder}/{task}-{part}-features", np.float32).reshape(-1, len(target)).T), target


def linear(x, y):
    strength = settings["strength"]
    if is_number:
        return linear_model.Ridge(alpha=strength * len(y), solver="cholesky", copy_X=False).fit(x, y)
    return linear_model.LogisticRegression(C=1 / (strength * len(y))).fit(x, y)


def forest(x, y):
    kind = ensemble.RandomForestRegressor if is_number else ensemble.RandomForestClassifier
    # scikit-learn counts a leaf's distinct rows, which are 63% of a bootstrap's draws.
    leaf = round(0.632 * settings["minLeafRows"])
    return kind(settings["trees"], min_samples_leaf=leaf, max_features=settings["featureShare"], n_jobs=-1).fit(x, y)


def boosting(x, y):
    kind = xgboost.XGBRegressor if is_number else xgboost.XGBClassifier
    model = kind(
        tree_method="hist", n_estimators=settings["maxRounds"], max_depth=settings["depth"],
        learning_rate=settings["learningRate"], early_stopping_rounds=15, n_jobs=os.cpu_count(),
        base_score=float(y.mean()),
    )
    fitted = len(y) * 9 // 10
    return model.fit(x[:fitted], y[:fitted], eval_set=[(x[fitted:], y[fitted:])], verbose=False)


(x, y), (test_x, test_y) = load("training"), load("test")
fit = {"LINEAR": linear, "RANDOM_FOREST": forest, "GRADIENT_BOOSTING": boosting}[algorithm]
# Each gets the precision that it works in, and a small fit first.
if algorithm == "LINEAR":
    x, y = (x, y.astype(np.float32)) if is_number else (x.astype(np.float64), y)
fit(x[:5000].copy(), y[:5000])
start = time.perf_counter()
model = fit(x, y)
ms = 1000 * (time.perf_counter() - start)

if is_number:
    loss = metrics.mean_squared_error(test_y, model.predict(test_x))
else:
    loss = metrics.log_loss(test_y, model.predict_proba(test_x).astype(np.float64))
print(json.dumps({"ms": ms, "loss": float(loss)}))
