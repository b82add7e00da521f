from neuraldec.evaluation.timing import RUNS, paired


def test_runs_take_turns_and_one_lucky_run_does_not_count():
    order, speeds = [], iter([1000] + [20] * RUNS)

    def ours():
        order.append("ours")
        return next(speeds)

    def theirs():
        order.append("theirs")
        return 10

    result = paired("work", ours, "peer", theirs)
    assert order[:4] == ["theirs", "ours", "ours", "theirs"]
    assert (result.ours, result.theirs, sorted(result.ratios)) == (20, 10, [2] * (RUNS - 1) + [100])
