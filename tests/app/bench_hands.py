"""What a user does at the workbench, without a browser."""

import datetime


def choose(bench, **values):
    for name, value in values.items():
        bench.controls[name].value = value
    return bench


def upload(bench, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    bench.source.upload.value = [file | {"last_modified": datetime.datetime(2024, 1, 1)}]


def said(bench):
    return " ".join(bench.source.notice.sentences + bench.notice.sentences)


def press(bench, label):
    (button,) = [each for each in bench.source.fixes.children if each.description == label]
    button.click()
