-- Matching models that `imena train` made. Not derived: backups carry them.

CREATE TABLE model (
    version integer PRIMARY KEY,
    trained_at timestamptz NOT NULL DEFAULT now(),
    model text NOT NULL,  -- JSON: imena.link.model.Model
    adopted boolean NOT NULL DEFAULT false  -- with none adopted, the shipped model is in use
);
CREATE UNIQUE INDEX ON model (adopted) WHERE adopted;
