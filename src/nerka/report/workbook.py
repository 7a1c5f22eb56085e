"""Every table as a sheet of one xlsx workbook."""

import datetime
import io
import math

import xlsxwriter

from nerka.report.results import Run
from nerka.settings.schema import Study

MOST_ROWS = 1_048_575


def workbook(run: Run[Study]) -> bytes:
    """Text is written as text, so no name can become a formula or a link."""
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        book.set_properties({"title": run.study.name, "created": datetime.datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True})
        for name in run.layouts:
            table, sheet = run.as_written(name), book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            if len(table) > MOST_ROWS:
                sheet.write_string(0, 0, f"Too many rows for a sheet: see tables/{name}.csv.")
                continue
            for index, header in enumerate(table.columns):
                sheet.write_string(0, index, header, bold)
                sheet.set_column(index, index, max(len(header) + 2, 14))
                for row, value in enumerate(table[header].tolist(), 1):
                    if isinstance(value, bool):
                        sheet.write_boolean(row, index, value)
                    elif isinstance(value, int | float):
                        if math.isfinite(value):  # A sheet has no other numbers.
                            sheet.write_number(row, index, float(value))
                    elif value:
                        sheet.write_string(row, index, value)
    return file.getvalue()
