import {
  Column,
  Entity,
  Index,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { money, NO_ACTION, optionalText, text } from './chinook-columns.js';

@Entity('Artist')
export class Artist {
  @PrimaryGeneratedColumn({ name: 'ArtistId' }) id!: number;
  @Column(optionalText('Name', 120)) name!: string | null;
  @OneToMany(() => Album, (album) => album.artist) albums!: Album[];
}

@Entity('Album')
export class Album {
  @PrimaryGeneratedColumn({ name: 'AlbumId' }) id!: number;
  @Column(text('Title', 160)) title!: string;

  @Index('IFK_AlbumArtistId')
  @ManyToOne(() => Artist, (artist) => artist.albums, { ...NO_ACTION, nullable: false })
  @JoinColumn({ name: 'ArtistId', foreignKeyConstraintName: 'FK_AlbumArtistId' })
  artist!: Relation<Artist>;

  @OneToMany(() => Track, (track) => track.album) tracks!: Track[];
}

@Entity('Genre')
export class Genre {
  @PrimaryGeneratedColumn({ name: 'GenreId' }) id!: number;
  @Column(optionalText('Name', 120)) name!: string | null;
}

@Entity('MediaType')
export class MediaType {
  @PrimaryGeneratedColumn({ name: 'MediaTypeId' }) id!: number;
  @Column(optionalText('Name', 120)) name!: string | null;
}

@Entity('Track')
export class Track {
  @PrimaryGeneratedColumn({ name: 'TrackId' }) id!: number;
  @Column(text('Name', 200)) name!: string;

  @Index('IFK_TrackAlbumId')
  @ManyToOne(() => Album, (album) => album.tracks, NO_ACTION)
  @JoinColumn({ name: 'AlbumId', foreignKeyConstraintName: 'FK_TrackAlbumId' })
  album!: Relation<Album> | null;

  @Index('IFK_TrackMediaTypeId')
  @ManyToOne(() => MediaType, { ...NO_ACTION, nullable: false })
  @JoinColumn({ name: 'MediaTypeId', foreignKeyConstraintName: 'FK_TrackMediaTypeId' })
  mediaType!: Relation<MediaType>;

  @Index('IFK_TrackGenreId')
  @ManyToOne(() => Genre, NO_ACTION)
  @JoinColumn({ name: 'GenreId', foreignKeyConstraintName: 'FK_TrackGenreId' })
  genre!: Relation<Genre> | null;

  @Column(optionalText('Composer', 220)) composer!: string | null;
  @Column({ name: 'Milliseconds', type: 'int' }) milliseconds!: number;
  @Column({ name: 'Bytes', type: 'int', nullable: true }) bytes!: number | null;
  @Column(money('UnitPrice')) unitPrice!: string;
  @ManyToMany(() => Playlist, (playlist) => playlist.tracks) playlists!: Playlist[];
}

@Entity('Playlist')
export class Playlist {
  @PrimaryGeneratedColumn({ name: 'PlaylistId' }) id!: number;
  @Column(optionalText('Name', 120)) name!: string | null;

  // A join table cannot name its indexes, so PlaylistEntry describes this one.
  @ManyToMany(() => Track, (track) => track.playlists)
  @JoinTable({
    name: 'PlaylistTrack',
    joinColumn: { name: 'PlaylistId' },
    inverseJoinColumn: { name: 'TrackId' },
    synchronize: false,
  })
  tracks!: Track[];
}

@Entity('PlaylistTrack')
export class PlaylistEntry {
  @PrimaryColumn({ name: 'PlaylistId', type: 'int' }) playlistId!: number;
  @PrimaryColumn({ name: 'TrackId', type: 'int' }) trackId!: number;

  @Index('IFK_PlaylistTrackPlaylistId')
  @ManyToOne(() => Playlist, { ...NO_ACTION, nullable: false })
  @JoinColumn({ name: 'PlaylistId', foreignKeyConstraintName: 'FK_PlaylistTrackPlaylistId' })
  playlist!: Relation<Playlist>;

  @Index('IFK_PlaylistTrackTrackId')
  @ManyToOne(() => Track, { ...NO_ACTION, nullable: false })
  @JoinColumn({ name: 'TrackId', foreignKeyConstraintName: 'FK_PlaylistTrackTrackId' })
  track!: Relation<Track>;
}
