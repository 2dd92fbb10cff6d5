"""The parameters of the classifiers, apart from the code that loads scikit-learn."""

from evaluation.recognition.parameters import Parameter, Stage

CLASSIFIER_PARAMETERS = (
    Parameter(
        "classifier",
        "tree",
        "What learns from the windows' features.",
        Stage.FIT,
        choices=("tree", "svm", "lda", "naive-bayes", "forest", "dt-lda"),
    ),
    Parameter("c", 0.1, "svm: the cost of a window inside the margin.", Stage.FIT, 1e-6, 1e4),
    Parameter("trees", 100, "forest: how many trees.", Stage.FIT, 1, 2000),
    Parameter(
        "close_percentile",
        95.0,
        "dt-lda: a window is close to a class within this percentile of its training distances.",
        Stage.FIT,
        0,
        100,
    ),
    Parameter(
        "adapt_weight",
        5.0,
        "dt-lda, user-adapted: how much more the LDA weighs the test subject's other trials.",
        Stage.FIT,
        1,
        1000,
    ),
)
