"""What someone would write without tacmm: who passes on, within two days, what they heard of the merger."""

import pandas as pd

mail = pd.read_csv("log.csv", engine="pyarrow", dtype={"From": "str", "To": "str", "Subject": "str"})
mail["Sent"] = pd.to_datetime(mail["Sent"], format="mixed" if mail["Sent"].dtype.kind == "M" else "%m/%d/%Y %H:%M:%S")
if mail["To"].str.contains(";", regex=False).any():
    mail = mail.assign(To=mail["To"].str.split(";")).explode("To").reset_index().drop_duplicates(["index", "To"])
    mail["To"] = mail["To"].astype("str")
mail = mail.sort_values("Sent")
heard = mail.loc[mail["Subject"].str.contains("merger", case=False), ["Sent", "To"]].rename(columns={"To": "From"})
joined = pd.merge_asof(
    mail[["Sent", "From"]],
    heard.assign(heard=True),
    on="Sent",
    by="From",
    tolerance=pd.Timedelta(days=2),
    allow_exact_matches=False,
)
for node, count in joined.loc[joined["heard"].notna(), "From"].value_counts().head(10).items():
    print(node, count, sep=",")
