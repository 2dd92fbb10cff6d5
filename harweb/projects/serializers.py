from typing import Any

from rest_framework import serializers


class ErasureSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(help_text="The name of what is erased, to confirm.")
