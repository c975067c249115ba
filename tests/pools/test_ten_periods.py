"""The whole cycle, with simulated people who touch nothing but Slack."""

import numpy as np

from tests.pools.support import assert_housed


def test_24_people_end_up_far_happier_than_in_random_teams(classroom, acme, stage):
    """A liking is half mutual and half one-sided. Ratings are noisy and rounded, and one in ten is missing."""
    rng = np.random.default_rng(5)
    mutual = np.triu(rng.normal(size=(25, 25)), 1)
    truth = (mutual + mutual.T + rng.normal(size=(25, 25))) / np.sqrt(2)
    room, newcomer = classroom(24, "periods=10 coach=no"), acme.add_person()
    row = {person: n for n, person in enumerate([*room.people, newcomer])}

    def rating(rater, ratee):
        felt = 3 + truth[row[rater], row[ratee]] + rng.normal(0, 0.3)
        return int(np.clip(round(felt), 1, 5)) if rng.random() > 0.1 else None

    def satisfaction(teams):
        return np.mean([truth[row[a], row[b]] for team in teams for a in team for b in team if a is not b])

    by_period = []
    for period in range(1, 11):
        if period == 3:
            newcomer.join(room.channel)
            room.people.append(newcomer)
        if period == 4:
            room.people.pop(7).leave(room.channel)
        if period == 6:
            stage.restart()
        room.run("form")
        assert_housed(room)
        by_period.append(satisfaction(room.teams()))
        if period < 10:
            room.rate(rating)

    at_random = [satisfaction(rng.permutation(room.people).reshape(6, 4)) for _ in range(300)]
    print(f"by period {np.round(by_period, 2)}; at random {np.mean(at_random):.2f} ± {np.std(at_random):.2f}")
    assert np.mean(by_period[-3:]) > np.mean(at_random) + 3 * np.std(at_random)
    assert np.mean(by_period[-3:]) > np.mean(at_random) + 0.4
