"""Ask ISNI, Wikidata and VIAF, and verify records against their replies."""
