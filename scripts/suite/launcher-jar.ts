/**
 * The Firebase CLI starts an emulator with `java -jar`, which needs a JAR that names its main class,
 * and it changes that file's permissions first. The Cloud SDK's JAR names none and is not ours to
 * change. So the CLI is given a JAR that holds only a manifest, which points at the real one.
 */
import { pathToFileURL } from 'node:url';
import { crc32 } from 'node:zlib';

/** The bytes of a JAR that runs `mainClass` from the JAR at the absolute path `jar`. */
export function launcherJar(jar: string, mainClass: string): Buffer {
  const headers = [
    'Manifest-Version: 1.0',
    `Main-Class: ${mainClass}`,
    `Class-Path: ${pathToFileURL(jar).href}`,
  ];
  // A manifest's line holds 72 bytes at most, and goes on in the next after a space.
  const manifest = headers.map((line) => `${line.replace(/.{70}(?!$)/g, '$&\n ')}\n`).join('');
  return zipOfOneFile(Buffer.from('META-INF/MANIFEST.MF'), Buffer.from(manifest));
}

/** An uncompressed ZIP archive. Every field that is not written stays zero. */
function zipOfOneFile(name: Buffer, content: Buffer): Buffer {
  const description = Buffer.alloc(26);
  description.writeUInt16LE(10, 0); // the version needed to read it
  description.writeUInt32LE(crc32(content), 10);
  description.writeUInt32LE(content.length, 14); // compressed
  description.writeUInt32LE(content.length, 18); // uncompressed
  description.writeUInt16LE(name.length, 22);

  const file = Buffer.concat([Buffer.from('PK\x03\x04'), description, name, content]);
  const index = Buffer.concat([Buffer.from('PK\x01\x02\0\0'), description, Buffer.alloc(14), name]);
  const end = Buffer.alloc(22);
  end.write('PK\x05\x06');
  end.writeUInt16LE(1, 8); // files on this disk
  end.writeUInt16LE(1, 10); // files in all
  end.writeUInt32LE(index.length, 12);
  end.writeUInt32LE(file.length, 16); // where the index starts
  return Buffer.concat([file, index, end]);
}
