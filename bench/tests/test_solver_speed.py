import csv
import math
import os
import sys
import tempfile
import unittest
from pathlib import Path

from solver_speed.instances import HEADLINE, HELD_OUT, Instance, read_tsplib
from solver_speed.peers import Peer
from solver_speed.provers import Proof, checked
from solver_speed.scaling import ONE, Results, Way
from solver_speed.shapes import SHAPES, uniform
from solver_speed.trace import Trace

TSPLIB = Path(os.environ.get("MEGURI_TEST_DATA", "none")) / "tsplib"


class Measures(unittest.TestCase):
    @unittest.skipUnless(TSPLIB.is_dir(), "it needs $MEGURI_TEST_DATA/tsplib")
    def test_lengths_agree_with_tsplib(self):
        instances = read_tsplib(TSPLIB)
        with (TSPLIB / "optima.csv").open() as table:
            for row in csv.DictReader(table):
                instance = instances[row["name"]]
                length = instance.length(range(instance.cities))
                self.assertEqual(length, float(row["length_in_file_order"]), instance.name)
        self.assertEqual(len(set(HELD_OUT) & set(instances) - set(HEADLINE)), len(instances) // 3)

    def test_a_false_proof_or_bound_is_refused(self) -> None:
        instance = Instance("any", Path("any.tsp"), 4, "EUC_2D", 10)
        checked(instance, Proof(1, 10, 1), 10)
        checked(instance, Proof(math.inf, 9, 1), 11)
        for proof in [Proof(1, None, 1), Proof(math.inf, 11, 1)]:
            with self.assertRaisesRegex(ValueError, "contradict"):
                checked(instance, proof, 11)

    def test_a_speed_up_is_against_the_second_runs_of_one_rank(self):
        instance, eight = Instance("any", Path("any.tsp"), 4, "EUC_2D", 10), Way(8, "threads")
        results = Results({instance: [Trace([(9, length)]) for length in (20, 30, 70)]}, 10)
        results.add(ONE, instance, Trace([(1, 31), (12, 30)]))
        results.add(eight, instance, Trace([(2, 29)]))
        self.assertIn("| 6.0 |", results.table(10))
        for _ in range(2):
            results.add(eight, instance, Trace([(1, 31)]))
        self.assertIn("| <2.7 |", results.table(10))

    def test_a_tour_that_skips_a_city_is_refused(self):
        with tempfile.TemporaryDirectory() as folder, self.assertRaisesRegex(ValueError, "once"):
            uniform(Path(folder), 4).length([0, 1, 2, 2])

    def test_a_trace_keeps_improvements_only(self):
        trace = Trace()
        for point in [(1, 50), (2, 60), (3, 40)]:
            trace.add(*point)
        self.assertEqual([trace.after(at) for at in (0, 2, 3)], [float("inf"), 50, 40])
        self.assertEqual([trace.time_to(goal) for goal in (50, 45, 39)], [1, 3, float("inf")])

    def test_a_programs_progress_is_read_from_its_terminal(self):
        script = "for length in (90, 95, 70): print('Best:', length)"
        command = [sys.executable, "-c", script]
        peer = Peer("a script", lambda *_: command, r"Best: (\d+)", lambda _: True)
        with tempfile.TemporaryDirectory() as folder:
            trace = peer.run(uniform(Path(folder), 4), 1, 600)
        self.assertEqual([length for _, length in trace.points], [90, 70])


class Shapes(unittest.TestCase):
    def test_each_is_the_same_every_time_and_as_symmetric_as_its_name_says(self):
        for shape in SHAPES:
            with self.subTest(shape.__name__), tempfile.TemporaryDirectory() as folder:
                text = shape(Path(folder)).path.read_text()
                instance = shape(Path(folder))
                self.assertTrue(instance.path.read_text() == text)
                order = range(instance.cities)
                is_symmetric = instance.length(order) == instance.length(order[::-1])
                self.assertEqual(is_symmetric, instance.path.suffix == ".tsp")
