import { ArgsType, Field, Int, ObjectType, type ClassType } from 'type-graphql';
import { MAX_GROUPS, MAX_PAGE_SIZE, type Page, type PageRequest } from '../../store/paging.js';
import { SafeInt } from './scalars.js';

export const FIRST_DESCRIPTION = `How many to return, up to ${MAX_PAGE_SIZE}.`;

@ArgsType()
export class PageArgs implements PageRequest {
  @Field(() => Int, { description: FIRST_DESCRIPTION })
  first = 50;

  @Field(() => String, { nullable: true, description: "The previous page's `pageInfo.endCursor`." })
  after?: string | null;
}

@ArgsType()
export class GroupPageArgs extends PageArgs {
  @Field(() => Int, { description: `How many groups to return, up to ${MAX_GROUPS}.` })
  override first = 500;
}

@ObjectType({ description: 'Where a page stands in its list.' })
export class PageInfo {
  @Field(() => Boolean, { description: 'Whether more follows this page.' })
  hasNextPage!: boolean;

  @Field(() => String, {
    nullable: true,
    description: 'Pass it as `after` for the next page. Null on an empty page.',
  })
  endCursor!: string | null;
}

/** A page whose list is counted only if a client asks. */
export interface CountedPage<Node> extends Page<Node> {
  totalCount: () => Promise<number>;
}

export async function counted<Node>(
  page: Promise<Page<Node>>,
  totalCount: () => Promise<number>,
): Promise<CountedPage<Node>> {
  return { ...(await page), totalCount };
}

/** Makes the type of one page of a list: `PlayerConnection` for `Player`. */
export function connectionType(name: string, node: () => ClassType, { isCounted = true } = {}): ClassType {
  @ObjectType(`${name}Connection`, { description: `One page of a list of \`${name}\`.` })
  class Connection {
    @Field(() => [node()], { description: "This page's items." })
    nodes!: unknown[];

    @Field(() => PageInfo, { description: 'How to get the next page.' })
    pageInfo!: PageInfo;
  }
  if (isCounted) {
    Field(() => SafeInt, { simple: true, description: 'The length of the whole list.' })(
      Connection.prototype,
      'totalCount',
    );
  }
  return Connection;
}
