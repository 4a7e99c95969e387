"""Each block takes whole tracks of its own, where the paper lets a yard's cars share them all."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from tfp_core.model.column import TOLERANCE
from tfp_core.model.routes import Ends
from tfp_core.rules.forced import Forced
from tfp_core.rules.rule import Lift, PlanModel, PlanView, Rule
from tfp_core.words import Message


class WholeTracks(Rule):
    rank = 0
    is_limit = True

    @property
    def in_force(self) -> bool:
        return self.settings.track_rule == "whole"

    def describe(self) -> Message:
        return Message("whole_tracks", "whole tracks")

    def violations(self, plan: PlanView) -> Iterator[Message]:
        """None: what does not fit is an overload of the tracks, which `excess` measures."""
        return iter(())

    def parts(self) -> Mapping[Message, Lift]:
        return {self.describe(): lambda case: case.with_settings(track_rule="pooled")}

    def excess(self, station: int, block_cars: np.ndarray) -> np.ndarray:
        """The cars without a track on each day (columns), given those of the yard's blocks (rows)."""
        own = self.network.stations[station]
        return cars_without_track(block_cars, own.cars_per_track, own.tracks or 0)

    def constrain(self, model: PlanModel) -> None:
        """cars[i, k] ≤ cars per track · tracks[i, k];  runs[i, k] ≤ tracks[i, k];  Σ_k tracks[i, k] ≤ tracks at i"""
        for i, station in enumerate(self.network.stations):
            if station.tracks is None:
                continue
            used = []
            for block in (block for block in model.blocks if block[0] == i):
                tracks = model.count(partial(_tracks_of, block, station.cars_per_track))
                model.at_most([*model.cars(*block), (tracks, -station.cars_per_track)], TOLERANCE / 2)
                model.at_most([(model.runs(*block), 1.0), (tracks, -1.0)], 0)
                used.append((tracks, 1.0))
            model.at_most([*used, *((x, -each) for x, each in model.added_tracks(i))], station.tracks)

    def obstacles(self, forced: Forced) -> Iterator[Message]:
        for i, station in enumerate(() if self.case.allows_detours else self.network.stations):
            # Cars that leave for different neighbours cannot share a block, so they cannot share a track.
            by_section = np.bincount(self.network.hop[i], self.flows[i])
            needed = whole_tracks(by_section, station.cars_per_track).sum()
            if (
                station.tracks is not None
                and needed > station.tracks
                and by_section.sum() <= self.network.track_limit[i]
            ):
                yield Message(
                    "own_cars_need_tracks",
                    "{station}: its own cars need {needed:.0f} whole tracks and it has {tracks}, so the tracks are "
                    "short by {count:cars} car. Add tracks or pool them.",
                    "{station}: its own cars need {needed:.0f} whole tracks and it has {tracks}, so the tracks are "
                    "short by {count:cars} cars. Add tracks or pool them.",
                    station=station.name,
                    needed=needed,
                    tracks=station.tracks,
                    count=self.excess(i, by_section[by_section > 0, None])[0],
                )


def _tracks_of(block: Ends, cars_per_track: float, plan: PlanView) -> float:
    return float(whole_tracks(plan.block_cars[block], cars_per_track))


def whole_tracks(cars: np.ndarray, cars_per_track: np.ndarray | float) -> np.ndarray:
    return np.ceil((cars - TOLERANCE) / cars_per_track).clip(min=0)


def cars_without_track(block_cars: np.ndarray, cars_per_track: float, tracks: float) -> np.ndarray:
    """The fewest cars left over when blocks (rows) get whole tracks, for each day (columns)."""
    needed = whole_tracks(block_cars, cars_per_track)
    short = needed.sum(axis=0) - tracks
    left = np.zeros(len(short))
    if (over := short > 0).any():
        # The tracks to go without are the emptiest: each block's last one, then full ones.
        last = np.sort(block_cars[:, over] - (needed[:, over] - 1) * cars_per_track, axis=0)
        dropped = np.arange(len(last))[:, None] < short[over]
        left[over] = (last * dropped).sum(axis=0) + (short[over] - dropped.sum(axis=0)) * cars_per_track
    return left
