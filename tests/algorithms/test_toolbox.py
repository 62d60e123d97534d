"""What a dialog of the toolbox shows, and how it words a question."""

from clusterscan.algorithms.parameters.define import is_advanced
from clusterscan.core.errors import Answer, Question


def test_a_dialog_shows_at_most_12_inputs_and_all_that_it_needs(plugin):
    for algorithm in plugin.provider.algorithms():
        inputs = [one for one in algorithm.parameterDefinitions() if not one.isDestination()]
        shown = [one.name() for one in inputs if not is_advanced(one)]
        assert 1 <= len(shown) <= 12
        assert set(shown) == set(algorithm.BASIC.split()), algorithm.name()
        for one in inputs:
            needed = one.defaultValue() is None and not one.flags() & one.Flag.FlagOptional
            assert one.name() in shown or not needed, (algorithm.name(), one.name())


def test_the_answers_to_a_question_are_worded_as_in_the_dialog(plugin):
    question = Question(
        "Two areas have no count.",
        Answer("They had no cases", "MISSING", 1),
        Answer("Another field has them", "CASES", "all_cases"),
    )
    assert plugin.provider.algorithm("circular").in_words(question) == (
        'Two areas have no count. They had no cases: set "Missing values" (MISSING) to "Count '
        'missing cases as zero" (1). Another field has them: set "Cases" (CASES) to "all_cases".'
    )
