-- What bibliographic records say. All of it is derived from source_record.

-- One row for each live bibliographic record.
CREATE TABLE work (
    key bigint PRIMARY KEY,
    source text COLLATE "C" NOT NULL,
    record_id text COLLATE "C" NOT NULL,
    book text NOT NULL,  -- JSON: imena.catalogue.book.Book
    union_id text COLLATE "C" NOT NULL  -- its record in the union catalogue, shared by one edition's records
);
CREATE INDEX ON work (union_id);

-- One row for each personal name in a work, and the person record that it is tied to.
CREATE TABLE mention (
    work bigint NOT NULL,
    place integer NOT NULL,  -- among the record's personal names, from 0
    source text COLLATE "C" NOT NULL,
    name_key text COLLATE "C" NOT NULL,  -- mentions that share it are tied together
    mention text NOT NULL,  -- JSON: imena.catalogue.mentions.Mention
    person_source text COLLATE "C" NOT NULL,  -- this and the next two are empty while it is untied
    person_record text COLLATE "C" NOT NULL,
    tied_by text NOT NULL,  -- see imena.catalogue.ties.Tie
    PRIMARY KEY (work, place)
);
CREATE INDEX ON mention (name_key);
CREATE INDEX ON mention (person_source, person_record);

-- The libraries' authority records, indexed only once there are works to tie to them.
CREATE TABLE card (
    key bigint PRIMARY KEY,
    source text COLLATE "C",  -- only for a live person
    card text NOT NULL  -- JSON: imena.catalogue.cards.Card
);
CREATE INDEX ON card (source);

-- A handle is a number or a name by which a mention may find a card.
CREATE TABLE card_handle (
    handle text COLLATE "C" NOT NULL,
    key bigint NOT NULL
);
CREATE INDEX ON card_handle (handle);
CREATE INDEX ON card_handle (key);

-- The names to tie again when a card with this handle comes, changes or goes.
CREATE TABLE sought_handle (
    handle text COLLATE "C" NOT NULL,
    name_key text COLLATE "C" NOT NULL,
    PRIMARY KEY (handle, name_key)
);

-- The works whose edition is to be found, or whose union record is to be written, again.
CREATE TABLE changed_work (
    key bigint NOT NULL,
    union_id text COLLATE "C" NOT NULL  -- an edition that it has been in since the last time
);

-- Only works that share a block are compared.
CREATE TABLE edition_block (
    block bigint NOT NULL,
    work bigint NOT NULL
);
CREATE INDEX ON edition_block (block);
CREATE INDEX ON edition_block (work);

-- Two works that reach the threshold, with nothing to keep them apart.
CREATE TABLE edition_link (
    a bigint NOT NULL,
    b bigint NOT NULL,
    weight double precision NOT NULL
);
CREATE INDEX ON edition_link (a);
CREATE INDEX ON edition_link (b);

CREATE TABLE union_record (
    union_id text COLLATE "C" PRIMARY KEY,
    marcxml bytea NOT NULL,
    iso2709 bytea NOT NULL,
    shortened boolean NOT NULL  -- to fit ISO 2709
);
