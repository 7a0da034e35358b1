"""Mail is read by `readers.mail`."""

from tacmm_lang.readers.mail.listing import mail_listing as mail_listing
