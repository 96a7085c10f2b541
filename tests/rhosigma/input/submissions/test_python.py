from rhosigma.input.submissions.python import without_tests


def test_tests_are_left_out_and_lines_stay():
    text = "def run(s):\n    assert s\nassert run(\n1)\nunittest.main()\ntest_all()\nsetup()"
    assert without_tests(text) == "def run(s):\n    assert s\n\n\n\n\nsetup()"
    assert without_tests("assert (") == "assert ("
