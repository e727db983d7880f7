"""Input as people give it: saved in other ways, or wrong."""

import harness


def check_refusal(test, model, arguments, *phrases, ranks=None):
    """The run must exit with 2 and one message, which holds these phrases."""
    result = harness.run(model, *arguments, ranks=ranks, expect=2, stats=False)
    test.assertEqual(result.stderr.count("error:"), 1, result.stderr)
    for phrase in phrases:
        test.assertIn(phrase, result.stderr)


def resaved(text, comment, header):
    """A file's bytes as editors and spreadsheets save it, by the name of the change."""
    forms = {
        "crlf": text.replace("\n", "\r\n"),
        "byte-order mark": "\ufeff" + text,
        "tabs": text.replace(" ", "\t"),
        "commas": text.replace(" ", ","),
        "semicolons": text.replace(",", ";").replace(" ", ";"),
        "lower case": text.lower(),
        "blank lines": "\n" + text.replace("\n", "\n\n"),
        "comments": text.replace("\n", f" {comment} a note\n{comment} another\n"),
        "header": f"{header}\n{text}",
        "no final newline": text.rstrip("\n"),
    }
    return {"utf-16": text.encode("utf-16"), **{k: form.encode() for k, form in forms.items()}}
