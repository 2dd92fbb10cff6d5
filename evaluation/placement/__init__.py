"""Which sensor is worn where: the page, the timeline's check and `harweb locate`."""
