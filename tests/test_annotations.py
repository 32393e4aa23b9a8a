"""Python 3.14 evaluates annotations late, when a class's own names can hide the module's."""

import ast

from beam_utils import paths


def annotation_names(node):
    for part in ast.walk(node):
        for annotation in (getattr(part, "annotation", None), getattr(part, "returns", None)):
            if annotation:
                yield from (name.id for name in ast.walk(annotation) if isinstance(name, ast.Name))


def test_no_method_hides_a_name_that_its_class_annotates_with():
    classes = [
        node
        for path in paths.PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    ]
    hidden = [
        f"{owner.name}.{method.name}"
        for owner in classes
        for method in owner.body
        if isinstance(method, ast.FunctionDef) and method.name in set(annotation_names(owner))
    ]
    assert classes and hidden == []
