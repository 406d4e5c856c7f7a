import type { VNode } from 'preact';
import { graphql, mutate } from '../../api.js';
import { usePage } from '../../page.js';
import { FormButton } from '../../parts/dialog.js';
import { announce } from '../../parts/notice.js';
import { setParams } from '../../url.js';

const PROMOTE = graphql(`
  mutation PromoteModel($id: ID!) {
    champion: promoteModel(id: $id) {
      version
    }
  }
`);

const ROLL_BACK = graphql(`
  mutation RollBackModel($game: String!, $name: String!) {
    champion: rollBackModel(game: $game, name: $name) {
      version
    }
  }
`);

interface Props {
  id: string;
  name: string;
  version: number;
  isChampion: boolean;
}

/** The button that promotes a version or, if it is the champion, rolls back to the one before. */
export function ChampionButton({ id, name, version, isChampion }: Props): VNode {
  const { game } = usePage();
  const change = async (): Promise<void> => {
    const { champion } = await (isChampion
      ? mutate(ROLL_BACK, { game: game.slug, name })
      : mutate(PROMOTE, { id }));
    setParams({ model: name, version: String(champion.version) });
    announce(`Version ${champion.version} is now the champion of ${name}.`);
  };
  return (
    <FormButton
      label={isChampion ? 'Roll back' : 'Promote'}
      needs="ANALYST"
      title={isChampion ? `Roll ${name} back?` : `Promote version ${version} of ${name}?`}
      submit={isChampion ? 'Roll back' : 'Promote'}
      onSubmit={change}
    >
      <p>
        Reports, filters and your game will switch to {isChampion ? 'the previous champion' : 'this version'}.{' '}
        {isChampion ? `You can promote version ${version} again later.` : 'You can roll back afterwards.'}
      </p>
    </FormButton>
  );
}
