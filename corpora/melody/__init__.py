"""Melodies: MIDI, ABC and MusicXML to note tokens, and tokens to MIDI again."""
