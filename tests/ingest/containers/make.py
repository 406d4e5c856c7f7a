"""Writes this folder's files with other makers' tools. It needs openpyxl, XlsxWriter, `zip` and `zstd`."""

import io
import subprocess
import tarfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import xlsxwriter


def plays(player):
    return f"player,time,event\n{player},2026-03-01,play\n".encode()


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


for name, options in [("zip64.zip", ["-fz"]), ("password.zip", ["-P", "secret"])]:
    Path(name).unlink(missing_ok=True)
    Path("plays.csv").write_bytes(plays("ann"))
    subprocess.run(["zip", "-qXm", *options, name, "plays.csv"], check=True)

# Two frames, each after a skippable one, as pzstd writes them.
skippable = bytes.fromhex("502a4d18 04000000 00000000")
Path("frames.csv.zst").write_bytes(skippable + zstd(plays("ann")) + skippable + zstd(b"bo,2026-03-02,play\n"))

packed = io.BytesIO()
with tarfile.open(fileobj=packed, mode="w", format=tarfile.PAX_FORMAT) as tar:
    for name, player in [("./a.csv", "ann"), ("./" + "é" * 120 + "/b.csv", "bo")]:
        member = tarfile.TarInfo(name)
        member.size = len(plays(player))
        tar.addfile(member, io.BytesIO(plays(player)))
    link = tarfile.TarInfo("./latest.csv")
    link.type, link.linkname = tarfile.SYMTYPE, "a.csv"
    tar.addfile(link)
Path("pax.tar.zst").write_bytes(zstd(packed.getvalue()))

HEADER = ["player", "time", "event", "price", "won", "note", "born", "alarm", "spent"]
ROWS = [
    ["ann", datetime(2026, 3, 1, 10), "buy", 1.234, True, "a & <b>", date(1990, 5, 17), time(7, 30), timedelta(hours=26.5)],
    [1066, datetime(2026, 7, 1, 23, 59, 59, 250000), "buy", 4.990000000000001, False, None, None, None, None],
]

book = openpyxl.Workbook()
sheet = book.create_sheet("Plays")
for row in [["Plays in 2026"], [], HEADER, *ROWS]:
    sheet.append(row)
book.save("openpyxl.xlsx")

with xlsxwriter.Workbook("xlsxwriter-1904.xlsx", {"date_1904": True}) as book:
    sheet = book.add_worksheet()
    formats = {1: 22, 6: r"d\.m\.yyyy", 7: "h:mm AM/PM", 8: 46}
    for index, row in enumerate([HEADER, *ROWS]):
        for column, value in enumerate(row):
            sheet.write(index, column, value, book.add_format({"num_format": formats.get(column, "General")}))
    sheet.write_rich_string("F2", "a & ", book.add_format({"bold": True}), "<b>")
    sheet.write_formula("D2", "=1234/1000", None, 1.234)
    sheet.write_formula("C3", '=LOWER("BUY")', None, "buy")
