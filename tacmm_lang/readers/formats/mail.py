"""Mail is read by `readers.mail`."""

from tacmm_lang.readers.mail.listing import TITLE as TITLE
