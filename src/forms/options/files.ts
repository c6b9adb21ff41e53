/** A submitted file that has passed the checks of its field. */
export interface UploadedFile {
  /** What the user called it, without folders or characters that mean something in HTML. */
  readonly name: string;
  /** The media type of its content, such as `image/png`, whatever the browser said. */
  readonly type: string;
  /** The usual ending for that type, without a dot. */
  readonly extension: string;
  readonly size: number;
  readonly bytes: Buffer;
}

/** Keeps files outside the database. */
export interface FileStore {
  /** Stores the file under a new key, which the column will hold. */
  put(file: UploadedFile): Promise<string>;
  /** Must not fail for a key that it does not have. */
  remove(key: string): Promise<void>;
}
