-- The search index. All of it is derived from `authority`, and is made again when it is missing.

-- One row for each live published person. imena.pipeline.search_terms says what the terms are.
CREATE TABLE search_person (
    person_id text COLLATE "C" NOT NULL,
    sort_key text COLLATE "C" NOT NULL,
    records integer NOT NULL,
    terms tsvector NOT NULL,
    spellings tsvector NOT NULL
);
-- imena.store.search drops these three for a first build, and makes them again as they are defined here.
CREATE UNIQUE INDEX search_person_id ON search_person (person_id);
CREATE INDEX search_person_order ON search_person (sort_key, person_id);
CREATE INDEX search_person_terms ON search_person USING gin (terms);

-- Every word ever indexed, under each of its forms, so that a mistyped word can find its neighbours.
CREATE TABLE search_word (
    form text COLLATE "C" NOT NULL,
    term text COLLATE "C" NOT NULL,
    PRIMARY KEY (form, term)
);

-- The edition that the index shows, and the version of the code that made its terms. At most one row.
CREATE TABLE search_state (
    edition bigint NOT NULL,
    published_at timestamptz NOT NULL,
    version text NOT NULL
);
