"""Lay out a map, with friends near each other and foes far apart, and position its labels."""

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from factions.core.native import Array

WIDTH, HEIGHT, MARGIN = 1000, 680, 30
STEPS = 60
# The target distance of the closest friends. That of the worst foes is 2.
MIN_DISTANCE = 0.3
FONT = 11


def vertex_positions(weights: Array) -> Array:
    """Return positions at which vertices with the same friends and foes are close."""
    degree = np.sqrt(np.abs(weights).sum(axis=1)) + 1e-12
    walk = weights / degree / degree[:, None]
    profile = (step := np.eye(len(walk)) / 4 + walk) @ step
    profile /= np.linalg.norm(profile, axis=1, keepdims=True)
    unlike = np.sqrt(np.clip(1 - profile @ profile.T, 0, 2) / 2)
    return _stress_majorisation(MIN_DISTANCE + (2 - MIN_DISTANCE) * unlike, np.ones(len(weights)))


def group_positions(weights: Array, sizes: Array) -> Array:
    """Return positions of groups, from the logarithms of the net weights between them.

    A plane cannot keep many foes apart, so the distances to large groups count most.
    """
    ties = np.sign(weights) * np.log1p(
        np.abs(weights) / np.abs(weights[weights != 0]).min(initial=np.inf)
    )
    return _stress_majorisation(2 ** (-1.5 * ties / (np.abs(ties).max() or 1)), np.sqrt(sizes))


def _stress_majorisation(target: Array, mass: Array) -> Array:
    """Return points at about the target distances, starting from classical scaling."""
    if len(target) < 3:
        return np.column_stack([np.arange(len(target)), np.zeros(len(target))])
    np.fill_diagonal(target, 0)
    squares = target**2
    centred = squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean()
    values, vectors = eigh(centred / 2, subset_by_index=(len(target) - 2, len(target) - 1))
    points = (vectors * np.sqrt(np.abs(values)))[:, ::-1]
    points += np.random.default_rng(0).normal(0, 0.01, points.shape)
    for _ in range(STEPS):
        ratio = target * mass / np.maximum(cdist(points, points), 1e-9)
        points = (ratio.sum(axis=1)[:, None] * points - ratio @ points) / mass.sum()
    return np.asarray(points * np.where(points[0] > 0, -1, 1))


def fit_to_canvas(points: Array, radius: Array, side: float) -> Array:
    """Scale points to the canvas, with `side` to spare left and right, and push dots apart."""
    low = np.array([side, MARGIN]) + radius.max(initial=0)
    high = np.array([WIDTH, HEIGHT]) - low
    span = np.ptp(points, axis=0) if len(points) else np.ones(2)
    share = np.where(
        span > 1e-9, (points - points.min(axis=0, initial=np.inf)) / np.maximum(span, 1e-9), 0.5
    )
    points = low + share * (high - low)
    room = (
        radius + radius[:, None] + min(14, 0.3 * np.sqrt(WIDTH * HEIGHT / max(len(points), 1)) / 3)
    )
    for _ in range(30):
        distance = np.maximum(cdist(points, points), 1e-6)
        push = np.maximum(room - distance, 0) / distance
        np.fill_diagonal(push, 0)
        if not push.any():
            break
        points = np.clip(
            points + (push.sum(axis=1)[:, None] * points - push @ points) / 3, low, high
        )
    return np.asarray(points)


def text_width(text: str) -> float:
    """Return a generous estimate of a text's width, since the reader's font is not known."""
    return FONT * sum(
        0.34
        if c in " .,;:'il|()"
        else 1.0
        if c in "MWmw" or c > "\u2e7f"
        else 0.72
        if c.isupper()
        else 0.6
        for c in text
    )


def label_positions(points: Array, radius: Array, texts: list[str], order: Array) -> Array:
    """Place labels greedily in `order`, and return each one's left end and middle height.

    A label that would overlap a dot or another label wherever it went gets NaN.
    """
    boxes = np.empty((2 * len(points), 4))
    boxes[: len(points)] = np.column_stack([points - radius[:, None], points + radius[:, None]])
    count, positions = len(points), np.full((len(points), 2), np.nan)
    for at in order:
        (x, y), width, gap, half = points[at], text_width(texts[at]), radius[at] + 2, FONT / 2 + 1
        sides = [(x + gap, y), (x - gap - width, y)][:: 1 if x > WIDTH / 2 else -1]
        above = [(x - width / 2, y + way * (gap + half)) for way in (-1, 1)]
        diagonal = [(left, y + way * half) for left, _ in sides for way in (-1, 1)]
        for left, middle in sides + above + diagonal:
            box = left, middle - half, left + width, middle + half
            near = boxes[:count]
            hit = (
                (near[:, 0] < box[2])
                & (box[0] < near[:, 2])
                & (near[:, 1] < box[3])
                & (box[1] < near[:, 3])
            )
            if not hit.any() and box[0] > 0 and box[2] < WIDTH:
                boxes[count], positions[at], count = box, (left, middle), count + 1
                break
    return positions


def line_opacity(lines: int) -> float:
    return float(np.clip(5 / np.sqrt(lines + 1), 0.12, 0.6))
