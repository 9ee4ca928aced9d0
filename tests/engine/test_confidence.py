"""The regression that turns a placement's features into its confidence."""

import numpy as np

from lian_engine.confidence.calibration import CLOSE_RIVALS, WEIGHTS, WITH_A_PREDICTION, calibrate
from lian_engine.confidence.rules import among_unsettled
from lian_engine.model.result import SURE

ODDS = np.linspace(-6, 12, 200)


def confidences(close_rivals):
    columns = {"constant": 1, "odds": ODDS, "close rivals": close_rivals}
    return calibrate({name: np.broadcast_to(columns.get(name, 0), ODDS.shape) for name in WEIGHTS | WITH_A_PREDICTION})


def test_a_close_rival_raises_a_confidence_but_never_makes_a_label_sure():
    alone, rivalled = confidences(0), confidences(CLOSE_RIVALS)
    assert alone.min() < 0.5 and alone.max() >= SURE
    assert (rivalled > alone)[alone < 0.9].all()
    assert np.array_equal(rivalled >= SURE, alone >= SURE)


def test_among_many_unsettled_strips_it_takes_more_to_be_sure():
    confidence = np.array([0.6, 0.96, 0.995])
    assert among_unsettled(5).applied_to(confidence).tolist() == confidence.tolist()
    assert among_unsettled(100).applied_to(confidence).tolist() == [0.6, 0.949, 0.995]
