import csv
import io

import numpy as np
import openpyxl
import pytest
import xlwt

from tfp_core.api import load_case
from tfp_core.io import Upload, samples


class Make:
    """Files written by other libraries than the ones under test."""

    @staticmethod
    def text(content, name="table.csv", encoding="utf-8"):
        return Upload(name, content.encode(encoding))

    @staticmethod
    def csv(rows, name="table.csv", encoding="utf-8", **dialect):
        text = io.StringIO()
        csv.writer(text, **dialect).writerows(rows)
        return Upload(name, text.getvalue().encode(encoding))

    @staticmethod
    def xlsx(sheets, name="book.xlsx"):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        return Make.saved(book, name)

    @staticmethod
    def xls(sheets, name="book.xls"):
        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell)
        return Make.saved(book, name)

    @staticmethod
    def saved(book, name="book.xlsx"):
        buffer = io.BytesIO()
        book.save(buffer)
        return Upload(name, buffer.getvalue())


@pytest.fixture(scope="session")
def make():
    return Make


@pytest.fixture(scope="session")
def china():
    return load_case("china8")


@pytest.fixture(scope="session")
def china_flows():
    return np.loadtxt(samples()["china8"] / "flows.csv", delimiter=",", skiprows=1, usecols=range(1, 9))


@pytest.fixture
def china_rows():
    """The sample's four tables as lists of rows."""
    files = sorted(samples()["china8"].glob("*.csv"))
    return {file.stem: list(csv.reader(file.read_text().splitlines())) for file in files}
