"""Lists the messages of a mailbox as the records of a log."""

from collections.abc import Sequence

import numpy as np

from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.readers.formats.mail import read_mail
from tacmm_lang.readers.listing import EdgeList, Listing
from tacmm_lang.readers.logs.recipients import edges_of_records
from tacmm_lang.readers.places import RowPlaces
from tacmm_lang.readers.reading import Reading

_RECIPIENTS = ("To", "Cc", "Bcc")


def mail_listing(reading: Reading, parts: Sequence[Reading] = ()) -> Listing:
    """Gives an edge from each sender to each recipient. `parts` are the files that a path with `*` stands for."""
    mail = read_mail(reading, parts)
    reading.folders += mail.folders
    reading.options.update(addresses=True)
    reading.options.pop("split", None)
    columns = mail.columns
    place = RowPlaces(mail.place, lambda: RecordPlaces.of(mail.files.texts, mail.files.codes, np.asarray(mail.lines)))
    attributes = {name: columns[name] for name in ("subject", "message_id")}
    records = EdgeList(columns["from"], columns["to"], place, attributes=attributes, time=columns["time"])
    return edges_of_records(reading, records, {name: columns[name.lower()] for name in _RECIPIENTS}, add_field=True)
