-- What harvests know of each library's server or folder. Not derived: back these tables up with
-- `source`, or a later deletion could not be matched to its record.

-- A harvest that has not finished: the nightly one, or one window.
CREATE TABLE harvest_run (
    source text NOT NULL,
    label text NOT NULL,
    run jsonb NOT NULL,  -- imena.harvest.protocol.Run
    PRIMARY KEY (source, label)
);

-- A server's own name for a record, which need not be its 001. OAI-PMH announces a deletion by it alone.
CREATE TABLE remote_record (
    source text COLLATE "C" NOT NULL,
    remote_id text COLLATE "C" NOT NULL,
    record_id text COLLATE "C",  -- null until a readable version has come
    bibliographic boolean,
    datestamp text COLLATE "C" NOT NULL,
    gone boolean NOT NULL,  -- the server said so; the record is withdrawn when a harvest ends
    seen_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (source, remote_id)
);
CREATE INDEX ON remote_record (source, record_id);
CREATE INDEX ON remote_record (source) WHERE gone;

CREATE TABLE dropped_file (
    source text NOT NULL,
    path text NOT NULL,  -- within the folder
    stamp text NOT NULL,  -- size and times: while they stay, the file is not even opened
    digest text NOT NULL,
    authority_ids text[] NOT NULL,
    bibliographic_ids text[] NOT NULL,
    damaged boolean NOT NULL,  -- a part could not be read, and may hide any number of records
    compared boolean NOT NULL DEFAULT false,  -- the folder has been searched for losses since it was read
    PRIMARY KEY (source, path)
);
