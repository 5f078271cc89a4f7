"""Positions in the plane at which friends are near and foes are far, and room for labels."""

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from factions.core.native import Array

WIDTH, HEIGHT, MARGIN = 1000, 680, 30
STEPS = 60
# Even the best of friends keep this distance, where the worst of foes have 2.
NEAREST = 0.3
FONT = 11


def of_vertices(weights: Array) -> Array:
    """Two vertices are alike if they have the same friends and foes."""
    degree = np.sqrt(np.abs(weights).sum(axis=1)) + 1e-12
    walk = weights / degree / degree[:, None]
    profile = (step := np.eye(len(walk)) / 4 + walk) @ step
    profile /= np.linalg.norm(profile, axis=1, keepdims=True)
    unlike = np.sqrt(np.clip(1 - profile @ profile.T, 0, 2) / 2)
    return _placed(NEAREST + (2 - NEAREST) * unlike, np.ones(len(weights)))


def of_groups(weights: Array, sizes: Array) -> Array:
    """Ties span powers of ten. A plane can't part many foes, so the large groups count most."""
    ties = np.sign(weights) * np.log1p(
        np.abs(weights) / np.abs(weights[weights != 0]).min(initial=np.inf)
    )
    return _placed(2 ** (-1.5 * ties / (np.abs(ties).max() or 1)), np.sqrt(sizes))


def _placed(target: Array, mass: Array) -> Array:
    """At about these distances, by stress majorisation from classical scaling."""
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


def fitted(points: Array, radius: Array, side: float) -> Array:
    """On the canvas, with `side` to spare left and right, and with no dot on top of another."""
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
    """A generous guess, since the reader's font is not known."""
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


def label_places(points: Array, radius: Array, texts: list[str], order: Array) -> Array:
    """The left end and the middle height of each label that finds room, in `order`; else NaN."""
    boxes = np.empty((2 * len(points), 4))
    boxes[: len(points)] = np.column_stack([points - radius[:, None], points + radius[:, None]])
    count, places = len(points), np.full((len(points), 2), np.nan)
    for at in order:
        (x, y), width, gap, half = points[at], text_width(texts[at]), radius[at] + 2, FONT / 2 + 1
        sides = [(x + gap, y), (x - gap - width, y)][:: 1 if x > WIDTH / 2 else -1]
        above = [(x - width / 2, y + way * (gap + half)) for way in (-1, 1)]
        aslant = [(left, y + way * half) for left, _ in sides for way in (-1, 1)]
        for left, middle in sides + above + aslant:
            box = left, middle - half, left + width, middle + half
            near = boxes[:count]
            hit = (
                (near[:, 0] < box[2])
                & (box[0] < near[:, 2])
                & (near[:, 1] < box[3])
                & (box[1] < near[:, 3])
            )
            if not hit.any() and box[0] > 0 and box[2] < WIDTH:
                boxes[count], places[at], count = box, (left, middle), count + 1
                break
    return places


def line_opacity(lines: int) -> float:
    return float(np.clip(5 / np.sqrt(lines + 1), 0.12, 0.6))
