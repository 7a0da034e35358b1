"""The old address of `network.records`."""

from tacmm_lang.network.records import Records, first_of_each_record, paired

EdgeRows = Records
joined_rows = Records.joined

__all__ = ["EdgeRows", "first_of_each_record", "joined_rows", "paired"]
