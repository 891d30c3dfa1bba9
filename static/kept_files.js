"use strict";
// The files of drafts (drafts.js), in the browser's own database. A key is [login, time, chance].
// If the database is full or forbidden, nothing is kept, and `restore` says so.
const keptFiles = (() => {
  let opened;
  const done = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

  async function ask(mode, question) {
    try {
      opened ??= done(Object.assign(indexedDB.open("drafts"), {
        onupgradeneeded: ({ target }) => target.result.createObjectStore("files"),
      }));
      const transaction = (await opened).transaction("files", mode);
      const answer = done(question(transaction.objectStore("files")));
      // The page may be left at once.
      transaction.commit();
      return await answer;
    } catch {
      return null;
    }
  }

  const remove = (key) => ask("readwrite", (store) => store.delete(key));
  return {
    remove,
    add(user, files) {
      const key = [user, Date.now(), Math.random()];
      ask("readwrite", (store) => store.put(files, key));
      return key;
    },
    async restore(key, field) {
      const files = await ask("readonly", (store) => store.get(key));
      if (!files) return false;
      const chosen = new DataTransfer();
      for (const file of files) chosen.items.add(file);
      field.files = chosen.files;
      return true;
    },
    async sweep(isUnwanted) {
      const keys = await ask("readonly", (store) => store.getAllKeys());
      for (const key of keys ?? []) if (isUnwanted(...key)) remove(key);
    },
  };
})();
